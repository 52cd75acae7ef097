package accordion.cli;

import accordion.core.AtomicFile;
import accordion.export.Dl4j;
import accordion.export.Onnx;
import accordion.model.Simulator;
import java.nio.file.Path;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description =
        "Writes a simulator as ONNX, its feature network for DL4J, or it without its users' ids and"
            + " histories.",
    footer = "  accordion export models/sample.model --to onnx --without-users --out exported")
final class ExportCommand implements Runnable {
  enum Format {
    ACCORDION,
    ONNX,
    DL4J
  }

  private record Result(String out, String to, boolean withoutUsers, int users, int items) {}

  @Parameters(paramLabel = "MODEL", description = "A trained simulator.")
  Path model;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "PATH",
      description = "A file, or a new folder for ONNX.")
  Path out;

  @Option(
      names = "--to",
      paramLabel = "accordion|onnx|dl4j",
      description = "The format (default: accordion).")
  Format format = Format.ACCORDION;

  @Option(
      names = "--without-users",
      description = "Replace the users by cold ones with the same spread of activity.")
  boolean withoutUsers;

  @Mixin CommonFlags common;

  @Override
  public void run() {
    Simulator loaded = Simulator.load(model);
    Simulator simulator = withoutUsers ? loaded.withoutUsers() : loaded;
    if (format == Format.ONNX) {
      Onnx.export(simulator, out);
    } else {
      AtomicFile.checkWritable(out, model);
      if (format == Format.DL4J) {
        Dl4j.export(simulator, out);
      } else {
        simulator.save(out);
      }
    }
    Result result =
        new Result(
            out.toString(),
            format.name().toLowerCase(Locale.ROOT),
            simulator.parts().people().anonymous(),
            simulator.users().size(),
            simulator.items().size());
    common.print(
        result,
        () ->
            new TextTable()
                .row("Written", result.out)
                .row("Items", result.items)
                .row(
                    result.withoutUsers ? "Cold users" : "Users, with ids and histories",
                    result.users));
  }
}

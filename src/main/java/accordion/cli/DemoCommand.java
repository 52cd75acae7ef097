package accordion.cli;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.demo.Demo;
import accordion.report.ExperimentReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "demo",
    description = "Trains and runs a simulator on a synthetic world, beside that world's truth.",
    footer = "  accordion demo --out demo")
final class DemoCommand implements Runnable {
  private static final String REPORT = "report.html";

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where the log, model and report go (default: a new temporary folder).")
  @Nullable Path out;

  @Mixin ReportFlag report;
  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    Path folder = folder();
    report.file = Objects.requireNonNullElse(report.file, folder.resolve(REPORT));
    report.check(Demo.FILES.stream().map(folder::resolve).toArray(Path[]::new));
    Demo demo;
    try (ConsoleProgress progress = common.progress()) {
      device.apply(progress);
      demo = Demo.run(folder, common.seed, common.threads, progress);
    }
    common.print(
        demo,
        () ->
            "This data is synthetic: it comes from a made-up world whose truth is known.\n\n"
                + new TextTable().row("", "Simulated", "True").rows(demo.rows())
                + "\nOpen "
                + report.file
                + " for the charts. Then try:\n  accordion compare "
                + folder.resolve("demo.model")
                + " --control logged --treatment popular --days 28");
    report.write(() -> ExperimentReport.of(demo));
  }

  private Path folder() {
    try {
      if (out == null) {
        return Files.createTempDirectory("accordion-demo-");
      }
      // An earlier demo's files may be replaced; a user's own log of the same name may not.
      require(
          Files.exists(out.resolve("demo.model"))
              || Demo.FILES.stream().noneMatch(name -> Files.exists(out.resolve(name))),
          "%s already has one of %s. Choose another folder.",
          out,
          Demo.FILES);
      return Files.createDirectories(out);
    } catch (IOException e) {
      throw new InputException(
          "Cannot create the folder " + e.getMessage() + ". Choose another with --out.", e);
    }
  }
}

package accordion.cli;

import accordion.release.Baseline;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The last release's commands and flags remain, and none that could be left out is now needed. */
class PromisedFlagsTest {
  private static final Pattern LISTED_COMMAND = Pattern.compile("(?m)^  ([a-z][a-z-]*) ");
  private static final Pattern STANDARD_FLAG = Pattern.compile("-h,|--help|-V,|--version");

  private final SortedSet<String> lines = new TreeSet<>();

  @Test
  void everyPromisedCommandAndFlagRemains() throws IOException {
    String help = Cli.run("--help").succeeds().out();
    STANDARD_FLAG.matcher(help).results().forEach(m -> lines.add(m.group().replace(",", "")));
    String commands = help.substring(help.indexOf("Commands:"), help.indexOf("Example:"));
    LISTED_COMMAND
        .matcher(commands)
        .results()
        .forEach(name -> add(name.group(1), Main.command(name.group(1)).getCommandSpec()));
    Baseline.check("flags.txt", lines);
  }

  private void add(String command, CommandSpec spec) {
    List<String> required = new ArrayList<>();
    for (ArgSpec argument : spec.args()) {
      List<String> names =
          argument instanceof OptionSpec option
              ? List.of(option.names())
              : List.of("#" + (spec.positionalParameters().indexOf(argument) + 1));
      for (String name : names) {
        lines.add(command + " " + name + (argument.arity().min() > 0 ? " VALUE" : ""));
        Object[] choices = argument.auxiliaryTypes()[0].getEnumConstants();
        for (Object choice : choices == null ? new Object[0] : choices) {
          lines.add(command + " " + name + " " + choice.toString().toLowerCase(Locale.ROOT));
        }
      }
      if (argument.required()) {
        required.add(names.get(0));
      }
    }
    lines.add(command + " needs " + required.stream().sorted().toList());
    spec.subcommands().forEach((name, sub) -> add(command + " " + name, sub.getCommandSpec()));
  }
}

package accordion.cli;

import picocli.CommandLine.Command;

@Command(
    name = "tune",
    description = "Tune a policy's parameters with the simulator and a few live tests.",
    footer =
        "  accordion tune suggest data/study.json --observations data/tests.csv --task online"
            + " --batch 5",
    subcommands = {
      TuneRunCommand.class,
      TuneSuggestCommand.class,
      TunePredictCommand.class,
      TuneValidateCommand.class,
    })
final class TuneCommand {}

package accordion.cli;

import accordion.Progress;
import accordion.tensor.Backend;
import picocli.CommandLine.Option;

/** The flag of every command that may use tensors. */
final class DeviceFlag {
  @Option(
      names = "--device",
      paramLabel = "auto|cpu|gpu",
      description = "Where tensors live (default: a GPU if the build and the machine have one).")
  Backend.Device device = Backend.Device.AUTO;

  void apply(Progress progress) {
    Backend.choose(device, progress);
  }
}

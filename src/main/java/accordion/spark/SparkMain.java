package accordion.spark;

import accordion.cli.Main;

/** The command line under {@code spark-submit}. */
public final class SparkMain {
  private SparkMain() {}

  public static void main(String[] args) {
    int exit;
    try (SparkBackend cluster = new SparkBackend()) {
      exit = Main.runOnConsole(cluster, args);
    }
    // A cluster manager may take any call of exit for a failure.
    if (exit != 0) {
      System.exit(exit);
    }
  }
}

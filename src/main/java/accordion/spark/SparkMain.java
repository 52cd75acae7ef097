package accordion.spark;

import accordion.cli.Main;

/** The command line under {@code spark-submit}. */
public final class SparkMain {
  private SparkMain() {}

  public static void main(String[] args) {
    int exit;
    try (Cluster cluster = new Cluster()) {
      exit = Main.runOnConsole(cluster, args);
    }
    // A cluster manager may take any call of exit for a failure.
    if (exit != 0) {
      System.exit(exit);
    }
  }
}

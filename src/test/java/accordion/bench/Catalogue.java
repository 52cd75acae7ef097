package accordion.bench;

import accordion.model.Simulator;
import accordion.model.parts.Parts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/**
 * {@code Catalogue [LAUNCHER]} trains and simulates the default model at 100,000 items and at a
 * million. Given another checkout's launcher, it also times that at 100,000, on format 1.
 */
public final class Catalogue {
  private static final int USERS = 16_000;
  private static final int ITEMS = 100_000;
  private static final int RANK = 32;
  private static final String HELD_OUT = "2024-04-05";

  private Catalogue() {}

  public static void main(String[] args) throws IOException {
    Path log = Command.scratch(".parquet");
    Path model = Command.scratch(".model");
    BigLog.write(4_000_000, USERS, ITEMS, log);
    train(log, model);
    compareWithSoftmax(log, model);
    double rate = simulate(model, "logged", 480);
    for (String policy : List.of("thompson", "nmf", vectors())) {
      simulate(model, policy + (policy.contains(":") ? "," : ":") + "exclude=seen", 28);
    }
    if (args.length > 0) {
      Synthetic.model(2000, ITEMS).save(model);
      Command other = Command.launched(args[0], "simulate", model, "--days", 42);
      other.print("The other checkout");
      System.out.printf(Locale.ROOT, "%.1f times its speed%n", rate / other.visitsPerSecond());
    }
    BigLog.write(12_000_000, USERS, 10 * ITEMS + ITEMS / 20, log);
    train(log, model);
    System.out.printf(
        Locale.ROOT, "%.2f times the cost per visit%n", rate / simulate(model, "logged", 160));
  }

  private static void train(Path log, Path model) {
    Command.accordion(
            "train", log, "--until", HELD_OUT, "--hidden", Synthetic.HIDDEN, "--out", model)
        .printTraining();
  }

  private static double simulate(Path model, String policy, int days) {
    int users = days > 100 ? USERS : 8 * USERS;
    Command run =
        Command.accordion("simulate", model, "--policy", policy, "--days", days, "--users", users);
    run.print(policy.replaceAll("(users|items)=[^,]*,", ""));
    return run.visitsPerSecond();
  }

  private static void compareWithSoftmax(Path log, Path model) throws IOException {
    Parts parts = Simulator.load(model).parts();
    Path flat = Command.scratch(".model");
    new Simulator(parts.withImitators(List.of(parts.imitators().get(0).with(null)))).save(flat);
    for (Path one : List.of(model, flat)) {
      var shown = Command.accordion("evaluate", one, log).json().get("impressions");
      System.out.printf(
          Locale.ROOT,
          "Held-out NLL of the %s: %.4f; of popularity: %.4f%n",
          one.equals(flat) ? "softmax" : "tree",
          shown.get("nll").asDouble(),
          shown.get("baseline_nll").asDouble());
    }
  }

  /** Vectors of much the same length, which is the hardest case for the search. */
  private static String vectors() throws IOException {
    return "vectors:users=" + table("user", USERS) + ",items=" + table("item", ITEMS);
  }

  private static Path table(String role, int rows) throws IOException {
    Random random = new Random(rows);
    StringBuilder text = new StringBuilder(role);
    for (int k = 0; k < RANK; k++) {
      text.append(",f").append(k);
    }
    for (int row = 0; row < rows; row++) {
      text.append('\n').append(role.charAt(0)).append(row);
      random.doubles(RANK, -1, 1).forEach(value -> text.append(',').append((float) value));
    }
    return Files.writeString(Command.scratch(".csv"), text);
  }
}

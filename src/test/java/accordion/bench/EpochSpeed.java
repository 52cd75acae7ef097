package accordion.bench;

import accordion.core.Archive;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.SlateSampler;
import accordion.replay.DeferredImitation;
import accordion.simulate.engine.VisitorView;
import accordion.tensor.Batch;
import accordion.tensor.IndexLists;
import accordion.tensor.Network;
import accordion.tensor.Weights;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * {@code EpochSpeed [PYTHON]} trains the imitator on slates from a synthetic model, and has the
 * PyTorch peer do the same from the same start, with the same batches, steps and loss. Each reports
 * its second epoch's time, and the held-out loss per impression after it.
 */
public final class EpochSpeed implements Batch.Slates {
  private static final int TRAINING = 200_000;
  private static final int HELD_OUT = 20_000;
  private static final double RATE = 0.01;
  private static final double DECAY = 3.0 / TRAINING;

  private final int[] bags = new int[(TRAINING + HELD_OUT) * UserState.BAG];
  private final int[] slates = new int[(TRAINING + HELD_OUT) * Synthetic.SLATE];
  private final float[] offsets;

  private EpochSpeed(Parts parts) {
    offsets = parts.imitators().get(0).offsets();
    UniformRandomProvider random = Seeds.stream(1, 1);
    SlateSampler slate = new SlateSampler(offsets.length);
    try (DeferredImitation backlog = new DeferredImitation(parts)) {
      VisitorView guest = new VisitorView(parts, backlog.imitation());
      for (int e = 0; e < TRAINING + HELD_OUT; e++) {
        int example = e;
        backlog.add(
            parts.states().get(example),
            (user, row) -> {
              System.arraycopy(user.responses.bag, 0, bags, example * UserState.BAG, UserState.BAG);
              slate.fill(ExploringPolicy.of(Policies.logged()), guest.of("", 0, user, row));
              for (int i = example * Synthetic.SLATE; i < (example + 1) * Synthetic.SLATE; i++) {
                slates[i] = slate.draw(random);
                slate.take(slates[i]);
              }
            });
      }
      backlog.finish();
    }
  }

  public static void main(String[] args) throws IOException {
    EpochSpeed data = new EpochSpeed(Synthetic.model(TRAINING + HELD_OUT, Synthetic.ITEMS).parts());
    Weights start =
        Weights.start(Synthetic.ITEMS, Synthetic.HIDDEN, Synthetic.ITEMS, Seeds.stream(1, 2));
    int[] heldOut = IntStream.range(TRAINING, TRAINING + HELD_OUT).toArray();
    double seconds = 0;
    try (Workers workers = new Workers(Workers.allCores());
        Network network = new Network(start, data, TRAINING, workers)) {
      double before = network.loss(heldOut) / HELD_OUT / Synthetic.SLATE;
      for (int epoch = 0; epoch < 2; epoch++) {
        long began = System.nanoTime();
        network.train(IntStream.range(0, TRAINING).toArray(), RATE, DECAY, 1, done -> {});
        seconds = (System.nanoTime() - began) / 1e9;
      }
      System.out.printf(
          Locale.ROOT,
          "Accordion: %.2f s an epoch, held-out loss from %.4f to %.4f%n",
          seconds,
          before,
          network.loss(heldOut) / HELD_OUT / Synthetic.SLATE);
    }
    if (args.length > 0) {
      Archive archive = new Archive("benchmark", 1);
      archive.put("bags.i32", data.bags);
      archive.put("slates.i32", data.slates);
      archive.put("offsets.f32", data.offsets);
      archive.put("start.f32", start.flat());
      Path file = Command.scratch(".zip");
      archive.write(file);
      JsonNode peer = Command.peer(args[0], "torch_train.py", file, TRAINING, RATE, DECAY).json();
      System.out.printf(
          Locale.ROOT,
          "PyTorch: %s%n%.2f times the peer%n",
          peer,
          peer.get("seconds").asDouble() / seconds);
    }
  }

  @Override
  public void add(int example, IndexLists bag, IndexLists outputs) {
    bag.add(bags, example * UserState.BAG, (example + 1) * UserState.BAG);
    outputs.add(slates, example * Synthetic.SLATE, (example + 1) * Synthetic.SLATE);
  }

  @Override
  public float[] offsets(int example) {
    return offsets;
  }

  @Override
  public double keep() {
    return 1e-3;
  }
}

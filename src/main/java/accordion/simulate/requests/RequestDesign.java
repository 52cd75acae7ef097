package accordion.simulate.requests;

import accordion.model.posterior.Priors;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The covariates of a candidate in a slot. Those of {@link FirstStage} come last, and are zero
 * without one.
 */
final class RequestDesign {
  private static final int OWN_SLOTS = 8;
  private static final int SLOT = 1;
  private static final int DEPTH = SLOT + OWN_SLOTS;
  private static final int CANDIDATES = DEPTH + 1;
  private static final int PINNED = CANDIDATES + 1;
  private static final int SEEN = PINNED + 1;
  private static final int SOURCE = SEEN + 2;
  // For each column: two terms of the first order, and then these many in all.
  private static final int FIRST_ORDER = 2;
  private static final int PER_COLUMN = 6;
  private static final int LATER = 3;

  final Requests requests;

  /** Production's, and then what each other says beyond that. */
  final List<NormalScores> columns;

  private final int firstScore;
  final int firstLater;
  private final float[] logCandidates;
  private final float usualCount;

  RequestDesign(Requests requests, List<NormalScores> columns) {
    this.requests = requests;
    this.columns = columns;
    firstScore = SOURCE + Arrays.stream(requests.source()).max().orElse(0);
    firstLater = firstScore + PER_COLUMN * columns.size();
    logCandidates = new float[requests.size()];
    IntStream.range(0, requests.size())
        .forEach(request -> logCandidates[request] = (float) Math.log(requests.size(request)));
    usualCount = (float) (Loops.sum(logCandidates, logCandidates.length) / logCandidates.length);
  }

  /** What a first fit without these covariates says of a slot's surroundings. */
  record Surroundings(double user, double otherCandidates, double otherSlots) {
    static final Surroundings NONE = new Surroundings(0, 0, 0);
  }

  int size() {
    return firstLater + LATER;
  }

  /** The place of the covariate for the slate's other items. */
  int otherSlots() {
    return firstLater + 2;
  }

  /** The log-odds from this many earlier impressions of the item, under these weights. */
  static double ofRepeats(float[] weights, int seen) {
    return seen == 0 ? 0 : weights[SEEN] + weights[SEEN + 1] * Math.log(seen);
  }

  /**
   * A regression on these covariates, and perhaps more. The shown rows span little of production's
   * score, so a product with it is noisy far from them. It stays only where it is beyond doubt.
   */
  Glm fit(Glm.Rows rows, Glm.Link link, double[] priors, float[] start) {
    Glm full = Glm.fit(rows, link, priors, start);
    double[] kept = priors.clone();
    for (int at = firstScore + 2 * PER_COLUMN - 1; at < firstLater; at += PER_COLUMN) {
      if (Math.abs(full.weights()[at]) < Priors.Rescoring.PRODUCT_SIGNIFICANT * full.error(at)) {
        kept[at] = Priors.Tastes.LEAST_VARIANCE;
      }
    }
    return Arrays.equals(kept, priors) ? full : Glm.fit(rows, link, kept, full.weights());
  }

  double[] priors() {
    double[] priors = new double[size()];
    Arrays.setAll(
        priors,
        i ->
            i >= firstScore && i < firstLater && (i - firstScore) % PER_COLUMN >= FIRST_ORDER
                ? Priors.Rescoring.SECOND_ORDER_SD
                : Priors.Rescoring.FIRST_ORDER_SD);
    priors[0] = Priors.Terms.INTERCEPT_SD;
    return priors;
  }

  /** {@code seen} is the user's earlier impressions of the item. */
  float[] describe(
      int request, int candidate, int slot, int seen, Surroundings around, float[] out) {
    Arrays.fill(out, 0, firstScore, 0);

    float count = logCandidates[request] - usualCount;
    out[0] = 1;
    out[SLOT + Math.min(slot, OWN_SLOTS - 1)] = slot == 0 ? 0 : 1;
    out[DEPTH] = slot < OWN_SLOTS ? 0 : (float) Math.log((1.0 + slot) / OWN_SLOTS);
    out[CANDIDATES] = count;
    out[PINNED] = requests.candidates().pinned().get(candidate) ? 1 : 0;
    if (seen > 0) {
      out[SEEN] = 1;
      out[SEEN + 1] = (float) Math.log(seen);
    }
    if (requests.source()[request] > 0) {
      out[SOURCE + requests.source()[request] - 1] = 1;
    }

    for (int j = 0, at = firstScore; j < columns.size(); j++, at += PER_COLUMN) {
      NormalScores column = columns.get(j);
      float own = column.within()[candidate];
      out[at] = own;
      out[at + 1] = column.mean()[request];
      out[at + 2] = own * own;
      out[at + 3] = own * column.mean()[request];
      out[at + 4] = own * count;
      out[at + 5] = j == 0 ? 0 : own * columns.get(0).within()[candidate];
    }
    out[firstLater] = (float) around.user;
    out[firstLater + 1] = (float) around.otherCandidates;
    out[otherSlots()] = (float) around.otherSlots;
    return out;
  }

  /** What the rows of one slot after another are told about. */
  interface Surrounding {
    Surroundings of(int request, int slot);
  }

  /** The shown rows that {@code wanted} accepts, with the responses of {@code response}. */
  Glm.Rows shown(Surrounding around, SlotFilter wanted, IntToDoubleFunction response) {
    float[] covariates = new float[size()];
    return action -> {
      for (int request = 0; request < requests.size(); request++) {
        for (int slot = 0, c = requests.first()[request];
            slot < requests.slots()[request];
            slot++, c++) {
          if (wanted.test(request, slot)) {
            action.accept(
                requests.user()[request],
                describe(
                    request,
                    c,
                    slot,
                    requests.candidates().seen()[c],
                    around.of(request, slot),
                    covariates),
                response.applyAsDouble(c));
          }
        }
      }
    };
  }

  interface SlotFilter {
    boolean test(int request, int slot);
  }

  double positive(int candidate) {
    return requests.candidates().positive().get(candidate) ? 1 : 0;
  }
}

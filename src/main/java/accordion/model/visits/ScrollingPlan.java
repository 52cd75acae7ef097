package accordion.model.visits;

import accordion.core.FastExp;
import accordion.model.state.Days;
import accordion.model.state.FeatureSink;
import accordion.model.state.Visit;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A visit whose length comes from {@link Scrolling}. One of the {@link Layouts} gives the order of
 * its sources, over again if the visit outlasts it.
 */
final class ScrollingPlan implements VisitPlan, FeatureSink {
  private final Scrolling scrolling;
  private final Layouts layouts;
  private final int layout;
  private final UniformRandomProvider random;
  // Of the hazard that is being worked out.
  private double[] weights;
  private double logOdds;
  // The place in the layout.
  private int part;
  private int filled;
  private int slates;
  private boolean opensSlate = true;
  private boolean partEnded;
  private boolean left;
  private boolean copies;
  // [slots] days since the first.
  private double[] elapsed = new double[4];

  ScrollingPlan(Scrolling scrolling, Layouts layouts, int layout, UniformRandomProvider random) {
    this.scrolling = scrolling;
    this.layouts = layouts;
    this.layout = layout;
    this.random = random;
    weights = scrolling.slate().weights().mean();
    part = layouts.first()[layout];
  }

  @Override
  public boolean hasPart() {
    return !left;
  }

  @Override
  public void nextPart() {
    // A recommender that has nothing more to show ends the visit.
    left |= !partEnded;
    partEnded = false;
  }

  @Override
  public int source() {
    return layouts.source()[part];
  }

  @Override
  public boolean opensSlate() {
    return opensSlate;
  }

  @Override
  public int slotsLeft() {
    return partEnded ? 0 : 1;
  }

  @Override
  public void afterSlot(Visit visit) {
    if (++filled == layouts.size()[part]) {
      filled = 0;
      part = part + 1 < layouts.first()[layout + 1] ? part + 1 : layouts.first()[layout];
    }
    float[] own = visit.user.get(Scrolling.OWN);
    int latest = visit.positive[visit.size - 1] ? 1 : 0;
    opensSlate = stops(scrolling.slate(), own[0], visit, visit.size - 1 - visit.slateStart, latest);
    left =
        visit.size == scrolling.mostSlots()
            || (opensSlate
                && stops(scrolling.visit(), own[2], visit, slates++, visit.slatePositives()));
    partEnded = left || opensSlate || source() != visit.source;
    if (visit.size == elapsed.length) {
      elapsed = Arrays.copyOf(elapsed, 6 * visit.size);
    }
    copies = !partEnded && scrolling.copies() > 0 && random.nextDouble() < scrolling.copies();
    float[] pauses = scrolling.pauses()[Scrolling.pause(latest == 1, opensSlate)];
    elapsed[visit.size] =
        elapsed[visit.size - 1] + (copies ? 0 : pauses[random.nextInt(pauses.length)]);
  }

  @Override
  public boolean copiesLast() {
    return copies;
  }

  private boolean stops(Scrolling.Hazard hazard, double own, Visit visit, int step, int latest) {
    if (step + 1 >= hazard.mostSteps()) {
      return true;
    }
    weights = hazard.weights().mean();
    logOdds = own;
    Scrolling.Hazard.describe(visit, step, latest, this);
    return random.nextDouble() * (1 + FastExp.of(-logOdds)) < 1;
  }

  @Override
  public void add(int feature, double amount) {
    logOdds += weights[feature] * amount;
  }

  @Override
  public int mostSlots() {
    return scrolling.mostSlots();
  }

  @Override
  public double duration(int slots) {
    return elapsed[Math.max(0, slots - 1)];
  }

  @Override
  public long millisUntil(int slot, int slots, long length) {
    return Days.millis(elapsed[slot]);
  }

  @Override
  public int[] sources() {
    return Arrays.copyOfRange(
        layouts.source(), layouts.first()[layout], layouts.first()[layout + 1]);
  }

  @Override
  public int mostSlots(int source) {
    return Math.min(scrolling.mostSlots(), scrolling.slate().mostSteps());
  }
}

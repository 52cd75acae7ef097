package accordion.model.visits;

import accordion.model.state.Visit;
import java.util.Arrays;

/** A visit that follows one of the {@link Layouts}, whatever the responses are. */
final class FixedPlan implements VisitPlan {
  private final Layouts layouts;
  private final int layout;
  private int part;
  private int filled;

  FixedPlan(Layouts layouts, int layout) {
    this.layouts = layouts;
    this.layout = layout;
    part = layouts.first()[layout];
  }

  @Override
  public boolean hasPart() {
    return part < layouts.first()[layout + 1];
  }

  @Override
  public void nextPart() {
    part++;
    filled = 0;
  }

  @Override
  public int source() {
    return layouts.source()[part];
  }

  @Override
  public boolean opensSlate() {
    return layouts.opens()[part] == 1;
  }

  @Override
  public int slotsLeft() {
    return layouts.size()[part] - filled;
  }

  @Override
  public void afterSlot(Visit visit) {
    filled++;
  }

  @Override
  public int mostSlots() {
    return layouts.impressions(layout);
  }

  @Override
  public double duration(int slots) {
    return layouts.duration()[layout];
  }

  @Override
  public int[] sources() {
    return Arrays.copyOfRange(
        layouts.source(), layouts.first()[layout], layouts.first()[layout + 1]);
  }

  @Override
  public int mostSlots(int source) {
    int most = 0;
    for (int at = layouts.first()[layout]; at < layouts.first()[layout + 1]; at++) {
      most = layouts.source()[at] == source ? Math.max(most, layouts.size()[at]) : most;
    }
    return most;
  }
}

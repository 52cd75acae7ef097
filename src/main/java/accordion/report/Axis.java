package accordion.report;

import java.util.List;

/** How one direction of a chart places and writes its values. */
record Axis(Scale scale, String label, List<String> categories, boolean includesZero) {
  enum Scale {
    LINEAR,
    LOG,
    PERCENT,
    CHANGE,
    DATE,
    CATEGORY
  }

  Axis {
    categories = List.copyOf(categories);
  }

  static Axis linear(String label) {
    return new Axis(Scale.LINEAR, label, List.of(), false);
  }

  /** Values that are not positive cannot be placed; the chart says how many there were. */
  static Axis log(String label) {
    return new Axis(Scale.LOG, label, List.of(), false);
  }

  /** Writes 0.04 as "4%". */
  static Axis percent(String label) {
    return new Axis(Scale.PERCENT, label, List.of(), false);
  }

  /** Writes 0.04 as "+4%", and always shows zero. */
  static Axis change(String label) {
    return new Axis(Scale.CHANGE, label, List.of(), true);
  }

  /** Values are milliseconds since 1970, shown in UTC. */
  static Axis date(String label) {
    return new Axis(Scale.DATE, label, List.of(), false);
  }

  /** A horizontal axis whose values are indices into {@code names}. */
  static Axis category(String label, List<String> names) {
    return new Axis(Scale.CATEGORY, label, names, false);
  }

  Axis fromZero() {
    return new Axis(scale, label, categories, true);
  }
}

package accordion.simulate.metrics;

import accordion.model.state.Visit;
import java.util.function.ToIntFunction;

/** A mean per user of something that each visit adds to. */
record Count(String name, ToIntFunction<Visit> perVisit) implements Metric {
  @Override
  public void observe(Visit visit, double day, double days, double[] state) {
    state[0] += perVisit.applyAsInt(visit);
  }
}

package accordion.model.state;

/** Takes the features of one row. */
public interface FeatureSink {
  void add(int feature, double amount);
}

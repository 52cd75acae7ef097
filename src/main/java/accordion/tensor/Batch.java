package accordion.tensor;

/** The examples of one training step: for each, a bag of input items and a list of outputs. */
public final class Batch {
  /** A training set. */
  public interface Examples {
    /** Appends the example's bag and outputs, without ending the lists. */
    void add(int example, IndexLists bag, IndexLists outputs);
  }

  /** Examples whose outputs are a slate, drawn in order from a softmax over all outputs. */
  public interface Slates extends Examples {
    /** What is added to the network's logits. Examples should share these arrays. */
    float[] offsets(int example);

    /** The share of its weight that an output keeps once it has been drawn; above zero. */
    double keep();
  }

  /** Examples with a loss on the listed outputs alone. */
  public interface Scored extends Examples {
    /** Returns the loss, and replaces the outputs at {@code from} by its gradient. */
    double loss(int example, float[] outputs, int from);
  }

  final IndexLists bags = new IndexLists();
  final IndexLists outputs = new IndexLists();
  int[] examples = new int[0];

  /** Names the random numbers that the step may need. */
  long seed;

  void fill(Examples source, int[] chosen, long stepSeed) {
    examples = chosen;
    seed = stepSeed;
    bags.clear();
    outputs.clear();
    for (int example : chosen) {
      source.add(example, bags, outputs);
      bags.end();
      outputs.end();
    }
  }
}

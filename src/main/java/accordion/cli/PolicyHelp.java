package accordion.cli;

/** The policies, for the help of the commands that take one. */
final class PolicyHelp {
  static final String TEXT =
      """

      A policy is NAME or NAME:key=value,key=value.
        logged                    The recommender in the log
        rank:file=F               The top items, from a table of scores or ranks
        vectors:users=F,items=F   The top items by dot product
        onnx:file=F               The top items by an ONNX model
        rescore:file=F,by=C       The top of each logged request's candidates by a column
        cell:name=B               What that cell of the log's live test was shown
        scores:file=F             Samples items in proportion to a table's scores
        random, popular           Uniformly; in proportion to positives
        nmf, ucb, thompson        Learn during the run
        value:reward=W,...        A weighted sum of signals
        jar:file=F,class=C        Your own Java class
      Each takes:
        name=TEXT                 What reports call it
        exclude=seen|liked        Leaves out the user's past items
        rerank=N                  Chooses among N of the logged recommender's picks
        fitted-until=DATE         Its scores used no later row, so those can test it
        epsilon=E                 The share of slots that are filled at random
        inverse-temperature=B     0 is uniform, and inf takes the top
        share=S, replace=SOURCE   Serves only some of the slates\
      """;

  private PolicyHelp() {}
}

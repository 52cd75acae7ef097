package accordion.experiment;

/** Means per user over a run. */
public record Means(double visits, double impressions, double positives) {}

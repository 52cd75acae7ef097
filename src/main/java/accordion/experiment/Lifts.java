package accordion.experiment;

import accordion.Estimate;

/** Relative changes from control to treatment: 0.04 is +4%. */
public record Lifts(Estimate visits, Estimate impressions, Estimate positives) {}

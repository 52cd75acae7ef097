package accordion.simulate;

/** What a run came to. */
public record Totals(long users, long visits, long impressions, long positives) {}

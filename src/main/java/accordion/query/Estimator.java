package accordion.query;

import java.util.function.Function;

/**
 * Turns a future of a point process into a draw.
 *
 * @param isExact whether it uses no random numbers
 */
record Estimator(Function<Future, Draw> draw, boolean isExact) {}

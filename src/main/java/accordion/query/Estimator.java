package accordion.query;

import java.util.function.Function;

/**
 * Turns a future into a draw.
 *
 * @param isExact whether it uses no random numbers
 * @param <F> the kind of future
 */
record Estimator<F>(Function<F, Draw> draw, boolean isExact) {}

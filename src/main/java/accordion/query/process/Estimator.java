package accordion.query.process;

import accordion.query.sampling.Draw;
import java.util.function.Function;

/**
 * Turns a future of a point process into a draw.
 *
 * @param isExact whether it uses no random numbers
 */
public record Estimator(Function<SampledFuture, Draw> draw, boolean isExact) {}

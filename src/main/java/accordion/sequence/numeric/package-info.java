/** Numerical methods for any point process: thinning, quadrature and a fast exponential. */
@Internal
package accordion.sequence.numeric;

import accordion.Internal;

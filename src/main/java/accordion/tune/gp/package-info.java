/** Multi-task Gaussian processes: a model of each metric, its fit and its cross-validation. */
@Internal
package accordion.tune.gp;

import accordion.Internal;

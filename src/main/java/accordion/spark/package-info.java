/**
 * Plays simulations on Apache Spark, with the same engine and the same results as on one machine.
 * Only the {@code spark} Maven profile builds this package.
 */
@Internal
package accordion.spark;

import accordion.Internal;

/** The self-check: a model's replay of the last days of its own log. */
@Internal
package accordion.train.check;

import accordion.Internal;

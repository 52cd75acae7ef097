/** The search space as a unit cube: designs that cover it, and the order of its points. */
@Internal
package accordion.tune.space;

import accordion.Internal;

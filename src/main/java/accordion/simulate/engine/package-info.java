/** The one visit loop, and the blocks, stages and runs that drive it. */
@Internal
package accordion.simulate.engine;

import accordion.Internal;

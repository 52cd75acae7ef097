/** Backend choice, the hot kernels, and the DL4J layers that are built on them. */
@Internal
package accordion.tensor;

import accordion.Internal;

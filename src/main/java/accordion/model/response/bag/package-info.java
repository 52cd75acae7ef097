/**
 * The response model of format 1 and of the paper: biases, an appetite and a network over the bag.
 */
@Internal
package accordion.model.response.bag;

import accordion.Internal;

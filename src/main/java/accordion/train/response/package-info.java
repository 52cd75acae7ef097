/** Fits the response model: its factors and its linear terms in turn. */
@Internal
package accordion.train.response;

import accordion.Internal;

/** Joins responses, such as clicks and purchases, to the impressions that they answer. */
@Internal
package accordion.log.join;

import accordion.Internal;

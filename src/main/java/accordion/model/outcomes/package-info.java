/** The further responses to an impression, such as a like or the seconds watched. */
@Internal
package accordion.model.outcomes;

import accordion.Internal;

/** What all estimators share: what one future says, and the mean over many with its error. */
@Internal
package accordion.query.sampling;

import accordion.Internal;

/** The probability of a positive, as a sum of terms, and the one step that applies them. */
@Internal
package accordion.model.response;

import accordion.Internal;

/** A user's state, the model's time axis, and how both are stored. */
@Internal
package accordion.model.state;

import accordion.Internal;

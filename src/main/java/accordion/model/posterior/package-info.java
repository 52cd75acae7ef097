/** The priors of the fit, and joint draws of the parameters from their posterior. */
@Internal
package accordion.model.posterior;

import accordion.Internal;

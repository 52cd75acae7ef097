/** Fits what slates do to coming back. */
@Internal
package accordion.train.satisfaction;

import accordion.Internal;

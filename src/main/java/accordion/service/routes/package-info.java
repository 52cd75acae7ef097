/** The endpoints, a class for each group of them. */
@Internal
package accordion.service.routes;

import accordion.Internal;

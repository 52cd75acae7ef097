/** The service's folder: its layout, its database, and the stored logs and models. */
@Internal
package accordion.service.store;

import accordion.Internal;

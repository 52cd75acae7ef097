/** What every endpoint shares: routes, access checks, limits, errors and the OpenAPI document. */
@Internal
package accordion.service.http;

import accordion.Internal;

/** Reports: each is one HTML file, charts included, that works offline. */
@Internal
package accordion.report;

import accordion.Internal;

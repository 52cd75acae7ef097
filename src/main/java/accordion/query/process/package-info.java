/** The estimators of questions about a point process, in continuous time. */
@Internal
package accordion.query.process;

import accordion.Internal;

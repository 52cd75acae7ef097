/** The estimators of questions about a simulator's user, slot by slot. */
@Internal
package accordion.query.user;

import accordion.Internal;

/** What a visit leaves a user feeling, and what that does to their coming back. */
@Internal
package accordion.model.satisfaction;

import accordion.Internal;

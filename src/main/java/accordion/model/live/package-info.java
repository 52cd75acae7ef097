/** What a model keeps of a live test in its log. */
@Internal
package accordion.model.live;

import accordion.Internal;

/** What the model knows from tables of features and from context, and the network over it. */
@Internal
package accordion.model.features;

import accordion.Internal;

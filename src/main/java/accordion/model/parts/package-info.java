/** The learned parts of a simulator together, and the model file. */
@Internal
package accordion.model.parts;

import accordion.Internal;

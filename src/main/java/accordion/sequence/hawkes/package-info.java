/** The machinery of {@link accordion.sequence.Hawkes}: its fit, its state and its JSON form. */
@Internal
package accordion.sequence.hawkes;

import accordion.Internal;

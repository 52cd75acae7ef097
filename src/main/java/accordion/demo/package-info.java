/** A small world whose truth is known, and the demonstration that runs on it. */
@Internal
package accordion.demo;

import accordion.Internal;

/** A study's file and its observations: reading, selecting and summarising them. */
@Internal
package accordion.tune.study;

import accordion.Internal;

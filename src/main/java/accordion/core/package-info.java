/** Plumbing that knows nothing of recommenders: files, seeds, threads, JSON and a minimiser. */
@Internal
package accordion.core;

import accordion.Internal;

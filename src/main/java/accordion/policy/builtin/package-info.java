/** The built-in recommenders, which {@link accordion.policy.Policies} hands out. */
@Internal
package accordion.policy.builtin;

import accordion.Internal;

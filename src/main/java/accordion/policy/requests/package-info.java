/** The policy that reorders the candidates of logged requests, as its text gives it. */
@Internal
package accordion.policy.requests;

import accordion.Internal;

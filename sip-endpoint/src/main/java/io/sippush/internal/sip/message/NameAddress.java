package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import java.util.Optional;

/**
 * A value of From, To, Contact, Route and their kin (RFC 3261 20.10), less any display name.
 *
 * @param uri not checked beyond having a scheme
 */
public record NameAddress(String uri, Parameters parameters) {

  /** Reads {@code name-addr} or {@code addr-spec}; empty if there is no URI in the text. */
  public static Optional<NameAddress> parse(String value) {
    int open = HeaderText.indexOf(value, '<', 0);
    int end = open < 0 ? value.indexOf(';') : value.indexOf('>', open);
    end = end < 0 ? value.length() : end;
    // Appendix B of SIP Push has spaces inside URIs, where they can mean nothing.
    String uri = value.substring(open + 1, end).replace(" ", "");
    String parameters = end == value.length() ? "" : value.substring(end + 1);
    // B.2 closes the bracket twice: <sip:user@domain>;gr=urn:uuid:...>
    int stray = open < 0 ? -1 : HeaderText.indexOf(parameters, '>', 0);
    if (stray >= 0) {
      parameters = parameters.substring(0, stray) + parameters.substring(stray + 1);
    }
    return uri.indexOf(':') > 0
        ? Optional.of(new NameAddress(uri, Parameters.parse(parameters)))
        : Optional.empty();
  }

  public Optional<String> tag() {
    return parameters.get("tag").filter(tag -> !tag.isEmpty());
  }

  /** The URI as a public identity, if it is one. */
  public Optional<Identity> identity() {
    try {
      return Optional.of(Identity.of(uri));
    } catch (IllegalArgumentException notOne) {
      return Optional.empty();
    }
  }

  /** The URI as a GRUU, also where {@code gr} has slipped outside the brackets. */
  public Optional<Gruu> gruu() {
    return Gruu.parse(uri)
        .or(
            () ->
                parameters
                    .get("gr")
                    .flatMap(gr -> Gruu.parse(uri + (gr.isEmpty() ? ";gr" : ";gr=" + gr))));
  }

  @Override
  public String toString() {
    return "<" + uri + ">" + parameters;
  }
}

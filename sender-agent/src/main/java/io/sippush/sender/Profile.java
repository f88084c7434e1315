package io.sippush.sender;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The push attributes of a User Agent Profile. Vendors' profiles are often wrong, so they are
 * advice: no push is refused over one. An empty list means that the profile does not say.
 *
 * @param accept media types in lower case: Push-Accept, or else CcppAccept
 * @param messageSize Push-MsgSize in bytes
 */
public record Profile(
    Optional<String> vendor,
    Optional<String> model,
    List<String> accept,
    List<String> acceptCharset,
    List<String> acceptEncoding,
    List<String> acceptLanguage,
    List<String> acceptAppId,
    OptionalLong messageSize,
    OptionalLong maxPushRequests) {}

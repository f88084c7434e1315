package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;

/** Whom a request is from and for, once it has passed the checks of SIP Push 8.1.1 and 8.2.1.1. */
record Addressee(Identity sender, PushResource resource, Application application) {}

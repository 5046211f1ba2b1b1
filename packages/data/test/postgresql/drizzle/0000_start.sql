CREATE TABLE "likes" (
	"user_id" integer NOT NULL,
	"post_id" integer NOT NULL,
	"stars" integer,
	CONSTRAINT "likes_user_id_post_id_pk" PRIMARY KEY("user_id","post_id")
);
--> statement-breakpoint
CREATE TABLE "posts" (
	"id" serial PRIMARY KEY NOT NULL,
	"title" text NOT NULL,
	"author_id" integer,
	"views" integer DEFAULT 0 NOT NULL,
	"score" double precision,
	"is_draft" boolean DEFAULT false NOT NULL,
	"details" jsonb,
	"published_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "users" (
	"id" serial PRIMARY KEY NOT NULL,
	"name" varchar(40) NOT NULL,
	"email_address" text,
	"age" integer,
	"role" text DEFAULT 'reader' NOT NULL,
	"secret" text DEFAULT 'unset' NOT NULL,
	CONSTRAINT "users_email_address_unique" UNIQUE("email_address"),
	CONSTRAINT "age_is_natural" CHECK ("users"."age" >= 0)
);
--> statement-breakpoint
ALTER TABLE "posts" ADD CONSTRAINT "posts_author_id_users_id_fk" FOREIGN KEY ("author_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;
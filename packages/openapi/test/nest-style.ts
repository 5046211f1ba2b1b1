import { Body, Controller, Get, Param, Post, Query } from "@dwex/core";
import {
  ApiBasicAuth,
  ApiBearerAuth,
  ApiBody,
  ApiConsumes,
  ApiCreatedResponse,
  ApiExcludeController,
  ApiExcludeEndpoint,
  ApiExtension,
  ApiExtraModels,
  ApiHeader,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiOperation,
  ApiParam,
  ApiProduces,
  ApiProperty,
  ApiPropertyOptional,
  ApiQuery,
  ApiResponse,
  ApiTags,
  getSchemaPath,
  IntersectionType,
  OmitType,
  PartialType,
  PickType,
} from "@dwex/openapi";

enum Coat {
  Short = "short",
  Long = "long",
}

class Entity {
  @ApiProperty({ example: 1, readOnly: true })
  id: number;
}

class Owner {
  @ApiProperty({ type: () => [Cat] })
  cats: unknown[];
}

class Cat extends Entity {
  @ApiProperty({ description: "What it answers to", minLength: 1 })
  name: string;
  @ApiPropertyOptional({ nullable: true, type: Number, minimum: 0, exclusiveMinimum: true })
  age: number | null;
  @ApiProperty({ enum: Coat, enumName: "Coat" })
  coat: Coat;
  @ApiProperty({ enum: ["calm", "wild"], isArray: true, maxItems: 2 })
  moods: string[];
  @ApiProperty({ type: [String], format: "uri" })
  photos: string[];
  @ApiProperty({ name: "born_at" })
  born: Date;
  @ApiProperty({ type: () => Owner, description: "Who feeds it" })
  owner: unknown;
  @ApiProperty({ type: "object", properties: { lat: { type: "number", required: true } }, additionalProperties: false })
  place: object;
}

class Page {
  @ApiPropertyOptional({ default: 1, description: "From 1" })
  page: number;
}

class Toy {
  @ApiProperty()
  squeaks: boolean;
}

class Rename extends PartialType(PickType(Cat, ["name", "coat"])) {}
class Search extends IntersectionType(Page, OmitType(Rename, ["coat"])) {}

@ApiTags("cats")
@ApiBearerAuth()
@ApiHeader({ name: "X-Tenant", description: "Whose cats" })
@ApiResponse({ status: 403, description: "Forbidden." })
@Controller("cats")
class CatsController {
  @Get()
  @ApiOperation({ summary: "List", operationId: "listCats" })
  @ApiQuery({ name: "coat", enum: Coat, isArray: true, required: false })
  @ApiQuery({ name: "near", type: Number, example: 5 })
  @ApiOkResponse({ type: Cat, isArray: true, description: "The cats" })
  list(@Query() _search: Search) {}

  @Get(":id")
  @ApiParam({ name: "id", type: "integer", description: "Its number" })
  @ApiExtraModels(Toy)
  @ApiOkResponse({
    description: "Either",
    schema: { oneOf: [{ $ref: getSchemaPath(Cat) }, { $ref: getSchemaPath(Toy) }] },
  })
  @ApiNotFoundResponse({ description: "No such cat" })
  @ApiExtension("x-cost", 2)
  get(@Param("id") _id: string) {}

  @Post()
  @ApiTags("admin")
  @ApiBasicAuth()
  @ApiCreatedResponse({ type: Cat, description: "Made" })
  rename(@Body() _body: Rename) {}

  @Post("import")
  @ApiConsumes("multipart/form-data")
  @ApiProduces("text/csv")
  @ApiBody({
    description: "A sheet",
    schema: { type: "object", properties: { file: { type: "string", format: "binary" } } },
  })
  @ApiResponse({ status: 202, type: String, description: "The rows" })
  import() {}

  @Get("secret")
  @ApiExcludeEndpoint()
  secret() {}
}

@ApiExcludeController()
@Controller("internal")
class InternalController {
  @Get()
  get() {}
}

export const controllers = [CatsController, InternalController];
